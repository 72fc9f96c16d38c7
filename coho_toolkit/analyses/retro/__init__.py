"""Each year's LRPs from the data that there were then."""
