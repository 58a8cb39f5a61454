"""The evaluation of catch rules: what each yields and risks, and the tuning of its constants."""
