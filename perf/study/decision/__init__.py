"""A simulation study of the decision itself: whether an SMU is below its CU-status LRP."""
