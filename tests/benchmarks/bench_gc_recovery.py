"""How well EN 1601 and ASTM D5917 recover seeded compositions, through the real integrator."""

from tests.methods.gc_families import aromatics_batch, petrol_batch, worst_error

BATCHES = 200


def main():
    print(f"{'method':8}{'samples':>9}{'right':>7}{'invalid':>9}{'valid but wrong':>17}")
    for method, batch in (("en1601", petrol_batch), ("d5917", aromatics_batch)):
        samples = [sample for seed in range(BATCHES) for sample in batch(seed)]
        errors = [worst_error(outcome, truth)[0] for outcome, truth in samples if outcome.valid]
        wrong = sum(error > 1 for error in errors)
        print(f"{method:8}{len(samples):9}{len(errors) - wrong:7}{len(samples) - len(errors):9}{wrong:17}")


if __name__ == "__main__":
    main()
