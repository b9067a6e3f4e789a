"""The link to the car: what phones and gpsd send, turned into reports that can be flown on."""
