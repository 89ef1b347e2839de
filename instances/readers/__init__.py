"""The former home of `coordinates`, until the maps import it from `street_maps`."""
