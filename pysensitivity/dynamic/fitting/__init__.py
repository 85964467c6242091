"""From a table of measurements to an input process and a linear model."""
