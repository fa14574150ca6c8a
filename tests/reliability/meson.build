shared_module('countallocations', 'count_allocations.c', override_options: ['b_sanitize=none'])
