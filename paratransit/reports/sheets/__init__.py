"""The drivers' sheets. `plans.formats.sheets` reads them back."""
