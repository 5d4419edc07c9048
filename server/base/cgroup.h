// The limits that control groups set on this process, as in a container or under systemd.
#ifndef SERVER_BASE_CGROUP_H
#define SERVER_BASE_CGROUP_H

// The first two numbers in a file; 0 for each that is not there.
void cgroup_read_numbers(const char *folder, const char *name, double numbers[2]);

// The least that `limit_of` finds in the folders of the process's groups and of those above them,
// in version 2 and in version 1's hierarchy for `controller`. No limit is INFINITY.
double cgroup_least(const char *controller, double (*limit_of)(const char *folder));

#endif
