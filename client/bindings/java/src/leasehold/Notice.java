package leasehold;

/** A warning, or the reason for an event or a failure. */
public final class Notice {
  private final String code;
  private final String message;

  Notice(String code, String message) {
    this.code = code;
    this.message = message;
  }

  /** Stable, and meant for programs. */
  public String code() {
    return code;
  }

  /** For the user. */
  public String message() {
    return message;
  }

  @Override
  public String toString() {
    return code + ": " + message;
  }
}
