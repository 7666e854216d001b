"""Code in R, which one long-lived Rscript runs for each process."""
