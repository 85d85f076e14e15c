"""What the readers and writers of EPANET and pandapipes files share."""
