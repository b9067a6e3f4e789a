# The scenario of Haberfeld, Gahlawat and Hovakimyan (arXiv 2103.07519), with its printed power model.
format: 1
origin: {lat: 40.1020, lon: -88.2272}  # the paper's map is abstract; this only anchors the fixes
routes:
  - {name: route_1, points: [[0, 800], [600, 800], [600, 900], [1300, 900]]}
  - {name: route_2, points: [[0, 800], [1000, 800], [1000, 1200]]}
history: {mean_mps: 11.2, amplitude_mps: 1.4, time_scale_s: 10}  # 8 + sin(t/10), in units of 1.4 m
wind_uncertainty_mps: 0  # still air, for certain
uas:
  start: [800, 450]
  max_speed_mps: 20
  max_accel_mps2: 4
  energy_j: 16000
  reserve_j: 0
  power:  # m(v²/2 + α), with α = 20, and 3 kg loaded or 1 kg empty
    loaded: {hover_w: 60, drag: 1.5}
    empty: {hover_w: 20, drag: 0.5}
    uncertainty: 0
sites:
  landing: [1000, 600]
  abort: [[1000, 600]]
handover: {radius_m: 5, relative_speed_mps: 2, hold_s: 2}
risk: {kappa_j: 0, gamma: 0.05, rule: paper, allow_stranding: true}  # as published
sampler: {strategy: worst_first}
planner: {dwell_s: 6}
simulation: {driver: paper, deviation_mps: 1.4, speed_noise_mps: 0.31}
