# A short delivery to a simulated car, for PX4 SITL with its default parameters and home position.
format: 1
origin: {lat: 47.397743, lon: 8.545594}
routes:
  - {name: straight_on, points: [[-210, 120], [60, 120], [700, 120]], speed_limit_mps: 6, weight: 2}
  - {name: left_turn, points: [[-210, 120], [60, 120], [60, 750]], speed_limit_mps: 6}
wind_uncertainty_mps: 0.5
uas:
  start: [0, 0]
  max_speed_mps: 9.5  # PX4's built-in simulator tops out at 9.9
  max_accel_mps2: 4
  response_s: 1.0
  energy_j: 200000  # the simulated battery falls to 50% in 30 s, so half must pay for the flight
  reserve_j: 20000
  power:
    loaded: {hover_w: 250, drag: 1.2}
    empty: {hover_w: 200, drag: 1.0}
    correct_in_flight: false  # that battery drains with time, whatever is flown
  takeoff: {duration_s: 12, energy_j: 3000}
  landing: {duration_s: 25, energy_j: 6000}
sites:
  landing: [0, 0]  # home, where PX4's Return goes too
  abort: [[20, 15]]
handover: {radius_m: 5, relative_speed_mps: 2, hold_s: 2}
autopilot: {use_clock: true, simulated_car: true, height_m: 10}
simulation: {route: straight_on, light_spacing_m: 1000}
