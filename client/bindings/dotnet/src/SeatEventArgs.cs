using System;

namespace Leasehold
{
/// <summary>What happened to a seat, and why.</summary>
public sealed class SeatEventArgs : EventArgs
{
    internal SeatEventArgs(SeatEvent kind, string code, string message)
    {
        Kind = kind;
        Code = code;
        Message = message;
    }

    /// <summary>What happened.</summary>
    public SeatEvent Kind { get; }

    /// <summary>The reason: stable, and meant for programs.</summary>
    public string Code { get; }

    /// <summary>The reason, for the user.</summary>
    public string Message { get; }
}
}
