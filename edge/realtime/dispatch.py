"""Carries out a command on the engine."""

from edge.realtime import messages
from edge.realtime.engine import Engine
from methods.messages import say


def obey(engine: Engine, command: messages.AnyCommand) -> messages.Status:
    match command:
        case messages.Start(plan):
            engine.start(plan)
        case messages.Inject():
            engine.inject()
        case messages.Stop():
            engine.stop(say("The operator stopped the run."))
        case messages.Finish():
            engine.finish()
        case messages.Extend(seconds):
            engine.extend(seconds)
        case messages.Hold(setpoints_c):
            engine.hold(setpoints_c)
        case messages.HeatersOff():
            engine.heaters_off()
        case messages.Acknowledge():
            engine.acknowledge()
        case messages.StartAutotune(zone, target_c):
            engine.autotune(zone, target_c)
    return engine.status()
