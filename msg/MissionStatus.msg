# The supervisor's state and decisions.

uint8 PHASE_IDLE=0        # not started
uint8 PHASE_WAITING=1     # started, on the ground
uint8 PHASE_TAKEOFF=2
uint8 PHASE_OUTBOUND=3    # flying for the point of no return, not yet committed
uint8 PHASE_APPROACH=4    # committed, closing on the car
uint8 PHASE_HANDOVER=5    # holding station over the car
uint8 PHASE_RETURN=6      # flying to a site, with or without the parcel
uint8 PHASE_LANDING=7
uint8 PHASE_OVERRIDDEN=8  # the pilot or a failsafe has the aircraft
uint8 PHASE_LANDED=9

uint8 OUTCOME_PENDING=0
uint8 OUTCOME_DELIVERED=1  # handed over, landed at a site
uint8 OUTCOME_ABORTED=2    # turned back before committing, or never left
uint8 OUTCOME_MISSED=3     # committed, but came back with the parcel
uint8 OUTCOME_STRANDED=4   # out of energy, or down away from every site
uint8 OUTCOME_DROPPED=5    # released outside the limits; only a simulator's results show this

uint8 REASON_NONE=0
uint8 REASON_HANDED_OVER=1
uint8 REASON_REQUESTED=2
uint8 REASON_RISK_TOO_HIGH=3
uint8 REASON_LOW_BATTERY=4
uint8 REASON_CAR_OUT_OF_REACH=5
uint8 REASON_CAR_STOPPED=6
uint8 REASON_CAR_TURNED_ROUND=7
uint8 REASON_CAR_OFF_ROUTE=8
uint8 REASON_CAR_SILENT=9
uint8 REASON_CAR_ARRIVED=10
uint8 REASON_INPUT_LOST=11
uint8 REASON_SUPERVISOR_RESTARTED=12
uint8 REASON_OVERRIDDEN=13
uint8 REASON_TAKEOFF_FAILED=14
uint8 REASON_OUT_OF_ENERGY=15
uint8 REASON_DOWN_OFF_SITE=16
uint8 REASON_RELEASE_UNCONFIRMED=17
uint8 REASON_RECEIVER_TOO_POOR=18
uint8 REASON_OUT_OF_ATTEMPTS=19
uint8 REASON_OUT_OF_PATIENCE=20
uint8 REASON_RELEASED_OFF_CAR=21
uint8 REASON_INPUT_UNFIT=22
uint8 REASON_CAR_TOO_FAR=23

uint8 HINDRANCE_NONE=0
uint8 HINDRANCE_ALOFT_UNSTARTED=1
uint8 HINDRANCE_NOT_READY=2
uint8 HINDRANCE_CAR_SILENT=3
uint8 HINDRANCE_BETTER_MOMENT=4
uint8 HINDRANCE_RECEIVER_TOO_POOR=5
uint8 HINDRANCE_CLOSING=6
uint8 HINDRANCE_HOLDING=7
uint8 HINDRANCE_FIX_TOO_OLD=8
uint8 HINDRANCE_CAR_UNSTEADY=9
uint8 HINDRANCE_CLOCK_IN_DOUBT=10
uint8 HINDRANCE_POSITION_IN_DOUBT=11
uint8 HINDRANCE_MARKER_UNSEEN=12
uint8 HINDRANCE_MARKER_IMPLAUSIBLE=13
uint8 HINDRANCE_DESCENDING=14
uint8 HINDRANCE_UNCONFIRMED=15
uint8 HINDRANCE_ROAD_COVERED=16

std_msgs/Header header   # when it was sent
string driver_id         # the driver that it is about: of several, the target
uint8 phase              # one of PHASE_*
uint8 outcome            # one of OUTCOME_*: set on turning for home, and final on landing
uint8 reason             # one of REASON_*: why
bool loaded              # the parcel is on board
bool release             # let go of the parcel now
float64[2] site_m        # where the aircraft is landing, or would if it turned back now
EnergyState energy       # what is left
float64 margin_j         # energy over the reserve after turning back now; NaN when unknown
float64 time_to_pnr_s    # to the point of no return; NaN unless outbound
RiskAssessment risk      # the latest
bool committed           # the decision was to go for the car
float64 decision_time_s  # ROS time of the commit, or of an abort before one; NaN until then
float64 decision_risk_j  # the risk at that moment
# Older bags end here.
uint8 hindrance          # one of HINDRANCE_*: what the take-off or the release is waiting for
int32 attempts           # at the handover, so far
float64 release_chance   # of a release now being inside the limits; NaN away from the car
string advice            # for the operator: what is wrong, and what would cure it; normally empty
Wind wind                # what is planned in
float64 floor_j          # what the aircraft never knowingly lands below
float64 chance           # of a delivery with a margin of at least minus risk.kappa_j; NaN when unknown
float64 start_chance     # the first that was known after the start
float64 decision_chance  # the one at decision_time_s
float64 sure_speed_mps   # over a faster car, a release is seldom sure enough; may be infinite
string[] passed_over     # the cars that were given up for another
