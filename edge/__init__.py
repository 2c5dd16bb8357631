"""The appliance. Private: the `peakpi` command is the public interface."""
