"""Faults in an operator's words: what happened, and what to check."""

from edge.control.safety import Fault
from hal.drivers import readings
from methods.conditions import zone_label
from methods.messages import Message, say

EMERGENCY_STOP = say("The emergency stop is pressed, or its wire is broken. Release it, then acknowledge.")
INTERLOCK = say("The gas or flame interlock is open. Restore the gas or the flame, and check the interlock's wire.")
LOST_CONTROL = say(
    "The control program ended or froze while heating, so the heaters were switched off. It has been restarted."
)
UNKNOWN = say("A fault was latched before the restart, but its record is unreadable. Inspect the instrument.")

_SILENT_SENSOR = say("the temperature chip does not answer. Check its power, chip select and MISO wires.")
_SENSOR_FAULTS = {
    readings.OPEN: say("the temperature sensor's circuit is open. Check its wires and connector."),
    readings.SHORT: say("the temperature sensor is short-circuited. Check its wires and insulation."),
    readings.VOLTAGE: say("there is a stray voltage on the temperature sensor. Check its insulation from the heater."),
    readings.RANGE: say("the reading is outside the sensor's range. Check the sensor's type and polarity."),
    readings.COLD_JUNCTION: say("the temperature chip itself is too hot or too cold. Move it away from the heat."),
    readings.RESET: say("the temperature chip lost its settings in a dip of power. Check the power supply."),
    readings.MISO_LOW: _SILENT_SENSOR,
    readings.MISO_HIGH: _SILENT_SENSOR,
}
_SILENT_CONVERTER = say("The signal converter does not answer. Check its power, chip select and MISO wires.")
_CONVERTER_FAULTS = {
    readings.NO_DATA: say("The signal converter has stopped sending data. Check its board and the DRDY wire."),
    readings.DRDY_STUCK: say("The signal converter's DRDY line stays low. Check that wire for a short."),
    readings.RESET: say("The signal converter lost its settings in a dip of power. Check the power supply."),
    readings.REFERENCE: say("The signal converter's reference voltage is too low. Check its power supply."),
    readings.WRONG_CHIP: say("The signal converter is not the chip that the instrument file names. Correct the file."),
    readings.MISO_LOW: _SILENT_CONVERTER,
    readings.MISO_HIGH: _SILENT_CONVERTER,
}


def about_zone(name: str, cause: Message) -> Message:
    return say("{zone}: {cause}", zone=zone_label(name), cause=cause)


def converter_fault(code: str) -> Message:
    return _CONVERTER_FAULTS.get(code) or say(
        "The signal converter's readings are corrupt. Shorten its wires, and keep them away from the mains."
    )


def sensor_fault(code: str | None) -> Message:
    return _SENSOR_FAULTS.get(code or "") or say("the temperature cannot be read. Check the sensor and its wiring.")


def zone_fault(fault: Fault) -> Message:
    causes = {
        "over_temperature": say(
            "the temperature went above the limit of {value:g} °C. Let it cool, and check the relay.", value=fault.value
        ),
        "jump": say(
            "the reading jumped to {value:.0f} °C. The thermocouple is shorted, loose or pulled out.", value=fault.value
        ),
        "too_cold": say("the reading is {value:.0f} °C. The thermocouple's wires are reversed.", value=fault.value),
        "frozen": say(
            "the reading has not changed for {value:.0f} s. Check the temperature chip and its sensor.",
            value=fault.value,
        ),
        "no_heat": say(
            "{value:.0f} s of heating gave no rise. Check the heater, its fuse and the thermal cut-out, "
            "and that the thermocouple is in place and not shorted.",
            value=fault.value,
        ),
        "falling": say(
            "the reading fell by {value:.0f} °C in spite of heating. The thermocouple has fallen out or is reversed, "
            "the door is open, or the heater has failed.",
            value=fault.value,
        ),
        "stuck_on": say(
            "the temperature rose by {value:.0f} °C with the heater off. Its relay is stuck on: "
            "switch off the mains, and replace the relay.",
            value=fault.value,
        ),
    }
    return causes.get(fault.code) or sensor_fault(fault.sensor)
