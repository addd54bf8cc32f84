package leasehold;

/** A call failed or was refused. Its message is for the user. */
public final class LeaseholdException extends Exception {
  private static final long serialVersionUID = 1L;

  private final Failure failure;
  private final String code;

  LeaseholdException(Failure failure, String code, String message) {
    super(message);
    this.failure = failure;
    this.code = code;
  }

  /** The kind of failure. */
  public Failure failure() {
    return failure;
  }

  /** Stable, and meant for programs, such as "no_seats". */
  public String code() {
    return code;
  }
}
