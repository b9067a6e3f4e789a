# A quadcopter of the Matrice 100's class meets a car that starts some minutes away on a street grid.
format: 1
origin: {lat: 41.8500, lon: -87.6900}  # the streets are made up; this only anchors the fixes
routes:  # all come in along the avenue, and then part round the depot
  - name: avenue
    points: [[-2000, 600], [1200, 600]]
    weight: 3
  - name: mill_street
    points: [[-2000, 600], [-400, 600], [-400, -600], [400, -600]]
    weight: 2
    speed_limit_mps: [13.9, 11.1, 11.1]
  - name: park_street
    points: [[-2000, 600], [-400, 600], [-400, 900], [800, 900]]
    speed_limit_mps: [13.9, 11.1, 11.1]
  - name: river_street
    points: [[-2000, 600], [400, 600], [400, -600], [1200, -600]]
    weight: 2
    speed_limit_mps: [13.9, 11.1, 11.1]
  - name: north_road
    points: [[-2000, 600], [0, 600], [0, 1600]]
wind_mps: [2, -2]
fence: [[-1300, -800], [1300, -800], [1300, 1300], [-1300, 1300]]
uas:
  start: [0, 0]
  max_speed_mps: 17
  max_accel_mps2: 3
  energy_j: 280000  # 78 Wh
  reserve_j: 50000
  power:
    loaded: {hover_w: 530, drag: 0.3}
    empty: {hover_w: 435, drag: 0.3}
  takeoff: {duration_s: 8, energy_j: 5200}
  landing: {duration_s: 12, energy_j: 5800}
  launch: when_best
sites:
  landing: [0, 0]
  abort: [[0, 0], [-650, 300], [600, 350]]
handover: {radius_m: 5, relative_speed_mps: 2, hold_s: 3}
risk: {kappa_j: 0, gamma: 0.05}
simulation: {driver: stop_and_go, wind_error_mps: 1, power_excess: 0.05}
