#pragma once

// The handles that exist, so that their seats go back when the process calls exit().
namespace leasehold::client {

class Handle;

void add_to_living(Handle* handle);
void remove_from_living(Handle* handle);

}  // namespace leasehold::client
