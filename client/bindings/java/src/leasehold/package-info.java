/** Takes a license seat, verifies it and keeps it. Start at {@link Seat}. */
package leasehold;
