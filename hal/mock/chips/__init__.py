"""Register-level emulators. Where a real chip would quietly misbehave, these raise Violation."""
