using System;

namespace Leasehold
{
/// <summary>A call failed or was refused. Its message is for the user.</summary>
public sealed class LeaseholdException : Exception
{
    internal LeaseholdException(Failure failure, string code, string message) : base(message)
    {
        Failure = failure;
        Code = code;
    }

    /// <summary>The kind of failure.</summary>
    public Failure Failure { get; }

    /// <summary>Stable, and meant for programs, such as "no_seats".</summary>
    public string Code { get; }
}
}
