"""The audit trail: who recorded, corrected or changed what, and when."""
