# A mission as users wrote them in format 1. Never edit it: later releases must open it as it is.
format: 1
origin: {lat: 48.0, lon: 11.0}
routes:
  - {name: east, points: [[-400, 200], {lat: 48.0018, lon: 11.0094}], weight: 2, speed_limit_mps: 11}
  - {name: north, points: [[-400, 200], [-200, 200], [-200, 800]], speed_limit_mps: [11, 8]}
history: {mean_mps: 9, amplitude_mps: 1, time_scale_s: 10}
wind_mps: [1, -1]
wind_uncertainty_mps: 1
fence: [[-500, -100], [800, -100], [800, 900], [-500, 900]]
uas:
  start: [0, 0]
  max_speed_mps: 15
  max_accel_mps2: 3
  response_s: 0.5
  energy_j: 120000
  reserve_j: 10000
  power:
    loaded: {hover_w: 500, drag: 0.3}
    empty: {hover_w: 400, drag: 0.3}
    uncertainty: 0.1
  takeoff: {duration_s: 4, energy_j: 2500}
  landing: {duration_s: 5, energy_j: 2500}
  launch: now
sites: {landing: [0, 0], abort: [[0, 0], [60, -40]], radius_m: 2}
handover: {radius_m: 5, relative_speed_mps: 2, hold_s: 3}
risk: {kappa_j: 100, gamma: 0.1, allow_stranding: false}
sampler: {strategy: best_first}
simulation: {driver: paper, route: east}
