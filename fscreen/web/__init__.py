"""The workbench: local pages over a lab folder. No science here."""
