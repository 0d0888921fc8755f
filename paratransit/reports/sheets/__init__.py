"""The drivers' sheets. `plans.sheets` reads them back."""
