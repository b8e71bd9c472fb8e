"""A page of questions on each student's own work, with the answers for the examiner."""
