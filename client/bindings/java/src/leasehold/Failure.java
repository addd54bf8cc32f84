package leasehold;

/** The kind of a {@link LeaseholdException}. The order is that of the C API. */
public enum Failure {
  /** All seats are in use. */
  NO_SEAT,
  /** By the license, the site's rules or the vendor. */
  REFUSED,
  /** What came does not lead to the vendor's root. */
  UNVERIFIABLE,
  /** No server answered, or none can serve now. */
  UNREACHABLE,
  /** A wrong argument or setting. */
  INVALID,
  /** Another thread released or closed the seat. */
  CANCELLED,
  /** Something on this machine, such as a file; also any kind that this binding does not know. */
  FAILED
}
