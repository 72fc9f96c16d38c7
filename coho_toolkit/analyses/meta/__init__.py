"""The spawner-to-smolt meta-analysis of many streams (Res. Doc. 2014/089)."""
