"""Shows a plan: `wording` has its sentences, `tables` its JSON and rows, and `page` its HTML with `figures`."""
