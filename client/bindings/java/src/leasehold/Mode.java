package leasehold;

/** What the app may do now. The order is that of the C API. */
public enum Mode {
  /** No seat is held. */
  NONE,
  /** Let the user view and save, but start nothing new. */
  READ_ONLY,
  /** Licensed. */
  FULL
}
