"""Internal. Charts over the parameters, which are shown above the portrait."""
