"""What the appliance advises after a result."""

from tests.workbench import sample_orders


def test_a_petrol_above_the_range_is_to_be_diluted_until_it_has_been(bench):
    bench.calibrate("en1601")
    [petrol] = sample_orders("en1601")
    assert bench.add(petrol, sample="E25").valid is False
    step = bench.lab.guidance.advise("en1601").step
    assert (step.fields["sample"], "mass_g" in step.fields) == ("E25", False)
    assert ["dilute and repeat" in str(notice) for notice in step.notices] == [True]
    assert bench.add(petrol, sample="E25", dilution={"sample_g": 7, "diluent_g": 8}).valid is True
    assert bench.lab.guidance.advise("en1601").step.notices == ()
