package leasehold;

/** How the whole site stands with a quota. The order is that of the C API. */
public enum Verdict {
  OK,
  OVER,
  URGENT,
  BLOCKED
}
