"""From records and costs to a plan: what to do, how sure that is, and what to beware of."""
