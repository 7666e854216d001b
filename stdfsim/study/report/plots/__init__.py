"""The plots of any study. The columns of a metric's table tell which ones fit."""
