"""Planning an audit: which pairs to verify. Any stratified random sample would give valid
estimates, so all that is guessed here bears only on the length of the intervals."""

from subgraphdsl.auditing.plan import AuditPlan, plan_audit

__all__ = ["AuditPlan", "plan_audit"]
