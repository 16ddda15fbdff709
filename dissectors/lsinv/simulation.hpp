// Simulated LS drives.
#pragma once

#include "decode/simulation.hpp"

namespace tap485::lsinv {

std::unique_ptr<Simulation> make_simulation(const SimulationOptions& options);

}  // namespace tap485::lsinv
