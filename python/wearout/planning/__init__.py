"""From records and costs to a plan: what to do, how sure that is, and what to beware of.

`samples` splits the records into groups, `fits` gives each a law, `costs` and `choices` compare the policies,
`bootstrap` and `checks` weigh the evidence, and `plan` puts these together. `ranking` makes the criticality table.
"""

from .ranking import criticality

__all__ = ["criticality"]
