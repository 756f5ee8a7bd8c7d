"""Sets the torque that `motor` gives beside a walk in MuJoCo: python benchmarks/motor.py"""

import math

import mujoco
import numpy as np

import backstride

PARTS = {"thickness": 3, "density": 1200}
RPM = 10
SAMPLES = 360
# The first samples are of the start from rest.
SETTLING = 60


def simulated(walker: backstride.Mechanism, slope: float, grip: float) -> list[float]:
    """The mean, RMS and peak of one turn. Gravity is tilted in place of the floor."""
    made = backstride.model(walker, actuator="velocity", **PARTS)
    model = mujoco.MjModel.from_xml_string(made.text)
    data = mujoco.MjData(model)
    heading = 1 if backstride.gait(walker).direction == "+x" else -1
    tilt = math.radians(slope)
    model.opt.gravity[:] = -9.81 * heading * math.sin(tilt), 0, -9.81 * math.cos(tilt)
    model.geom_friction[:, 0] = grip
    data.ctrl[0] = RPM * math.tau / 60
    torques = []
    for _ in range(SETTLING + SAMPLES):
        mujoco.mj_step(model, data, round(60 / RPM / SAMPLES / made.timestep))
        torques.append(data.actuator_force[0])
    turn = np.array(torques[SETTLING:])
    return [turn.mean(), np.sqrt((turn**2).mean()), abs(turn).max()]


def main() -> None:
    walker = backstride.example("jansen-walker")
    walker = walker.replace(walker=backstride.Walker(phases=[0, 120, 240], mirror=True, mass=2))
    print("| Slope | Grip | Mean | RMS | Peak |\n|---|---|---|---|---|")
    for slope, grip in ((0, 0.5), (10, 0.5), (0, 1.0)):
        ours = backstride.motor(walker, slope=slope, grip=grip, friction=0, rpm=RPM, **PARTS).torque
        pairs = zip((ours.mean, ours.rms, ours.peak), simulated(walker, slope, grip))
        print(f"| {slope}° | {grip:g} | {' | '.join(f'{1000 * a:.1f} ({1000 * b:.1f})' for a, b in pairs)} |")


if __name__ == "__main__":
    main()
