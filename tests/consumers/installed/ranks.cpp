#include <headrace/ensemble/mpi.hpp>
