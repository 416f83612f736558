// noma_lab._native: conversions to and from Python. _native.pyi has the signatures.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "client/lab/native/episode.h"
#include "client/lab/native/run.h"
#include "lib/nr/policies.h"

namespace noma::lab {
namespace {

namespace py = pybind11;

template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Names and messages quote files, which may hold any bytes.
py::str ToStr(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

template <typename T>
T ValueOrRaise(StatusOr<T> result) {
  if (result.ok()) return *std::move(result);
  PyErr_SetObject(PyExc_ValueError, ToStr(MessageOf(result.status())).ptr());
  throw py::error_already_set();
}

template <typename T>
py::object ToPython(const T& scalar) {
  return py::cast(scalar);
}

template <typename T>
py::array ToPython(const std::vector<T>& column) {
  py::array_t<T> array(std::ssize(column));
  std::copy(column.begin(), column.end(), array.mutable_data());
  return array;
}

py::list ToPython(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(ToStr(text));
  return list;
}

py::dict ToDict(const Table& table) {
  py::dict dict;
  for (const auto& [name, value] : table.entries()) {
    dict[name] = std::visit([](const auto& held) -> py::object { return ToPython(held); }, value);
  }
  return dict;
}

Data DataOf(const py::object& data) {
  if (data.is_none()) return GeneratedData();
  if (py::isinstance<py::bytes>(data)) return TraceFile{data.cast<std::string>()};
  if (py::isinstance<py::tuple>(data)) {
    const auto [paths, snr_columns, where, missing] =
        data.cast<std::array<std::vector<std::string>, 4>>();
    return LogFiles{paths, snr_columns, where, missing};
  }
  const auto matrix = data.cast<Array<float>>();
  return SnrMatrix{static_cast<size_t>(matrix.shape(1)),
                   {matrix.data(), matrix.data() + matrix.size()}};
}

std::vector<UserGroup> GroupsOf(const py::object& groups) {
  std::vector<UserGroup> converted;
  for (const py::handle group : groups) {
    auto& [members, power_dbm, mcs, prb_count, symbol_count, first_prb, first_symbol] =
        converted.emplace_back();
    std::tie(members, power_dbm, mcs, prb_count, symbol_count, first_prb, first_symbol) =
        group.cast<std::tuple<std::vector<int>, std::vector<float>, std::vector<int>, int, int,
                              std::optional<int>, int>>();
  }
  return converted;
}

// `function` must outlive the policy. A `grouping` means that it returns priorities.
UserPolicy UserPolicyOf(py::handle function, std::optional<Grouping> grouping) {
  if (!grouping) {
    return {.groups = [function](const Table& slot) {
      const py::gil_scoped_acquire gil;
      return GroupsOf(function(ToDict(slot)));
    }};
  }
  return {.priorities =
              [function](const Table& slot) {
                const py::gil_scoped_acquire gil;
                const auto priorities = function(ToDict(slot)).cast<Array<double>>();
                return std::vector<double>(priorities.data(),
                                           priorities.data() + priorities.size());
              },
          .grouping = *grouping};
}

void RaiseIfInterrupted() {
  const py::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

py::tuple Run(InputFactory& inputs, const py::object& policy, std::optional<Grouping> grouping,
              uint64_t run, bool keeps_grants) {
  RunOptions options{.run = run, .keeps_grants = keeps_grants, .on_frame = RaiseIfInterrupted};
  if (py::isinstance<py::str>(policy)) {
    options.policy = policy.cast<std::string>();
  } else {
    options.policy = UserPolicyOf(policy, grouping);
  }
  const RunTables tables = ValueOrRaise([&] {
    const py::gil_scoped_release released;
    return inputs.experiment().is_nr() ? RunInNrCell(inputs, options)
                                       : RunInPaperCell(inputs, options);
  }());
  return py::make_tuple(ToDict(tables.run), ToDict(tables.devices), ToDict(tables.grants),
                        ToPython(tables.warnings), ToPython(tables.assumptions));
}

std::vector<std::string> OnlinePolicies(const InputFactory& inputs) {
  if (!inputs.experiment().is_nr()) return OnlinePoliciesFor(inputs.experiment().cell.max_group);
  std::vector<std::string> names;
  for (const NrPolicyInfo& policy : NrPolicies()) names.emplace_back(policy.name);
  return names;
}

void CheckPolicy(const InputFactory& inputs, const std::string& name) {
  CellConfig cell = inputs.experiment().cell;
  cell.policy = name;
  if (cell.nr) {
    ValueOrRaise(FindNrPolicy(name));
  } else {
    ValueOrRaise(Player::Create(cell, inputs.experiment().player));
  }
}

void BindExperiment(py::module_& module) {
  py::class_<InputFactory>(module, "Experiment")
      .def(py::init([](const py::object& data, std::optional<bool> is_nr,
                       const std::map<std::string, std::string>& values) {
        return std::make_unique<InputFactory>(
            ValueOrRaise(MakeExperiment(DataOf(data), is_nr, {values.begin(), values.end()})));
      }))
      .def_property_readonly("is_nr",
                             [](const InputFactory& inputs) { return inputs.experiment().is_nr(); })
      .def("settings",
           [](const InputFactory& inputs) {
             py::list rows;
             for (const auto& [name, value, help] : ListSettings(inputs.experiment()))
               rows.append(py::make_tuple(name, ToStr(value), help));
             return rows;
           })
      .def("online_policies", OnlinePolicies)
      .def("check_policy", CheckPolicy)
      .def("devices",
           [](InputFactory& inputs) { return ToPython(ValueOrRaise(DevicesOf(inputs))); })
      .def("run", Run);
}

void BindEpisode(py::module_& module) {
  constexpr py::ssize_t kFeatures = sizeof(DeviceObservation) / sizeof(float);
  py::class_<Episode>(module, "Episode")
      .def(
          py::init([](InputFactory& inputs, uint64_t run, const std::string& policy,
                      bool sets_weights, const Array<DeviceId>& devices) {
            return ValueOrRaise(Episode::Start(
                inputs, run, policy, sets_weights ? ActionKind::kWeights : ActionKind::kPowerLevels,
                {devices.data(), devices.data() + devices.size()}));
          }),
          py::keep_alive<1, 2>())
      .def("step",
           [](Episode& episode, const Array<double>& action) {
             const StepResult result =
                 ValueOrRaise(episode.Step({action.data(), static_cast<size_t>(action.size())}));
             return py::make_tuple(result.nsd, result.delivered_packets, result.lost_packets,
                                   result.is_last);
           })
      .def("observe", [](Episode& episode) {
        const std::span<const DeviceObservation> rows = episode.Observe();
        return py::array_t<float>({std::ssize(rows), kFeatures}, &rows.data()->snr_db);
      });
}

}  // namespace
}  // namespace noma::lab

PYBIND11_MODULE(_native, module) {
  using noma::Grouping;
  module.attr("version") = NOMA_VERSION;
  module.attr("MAX_ABS_SNR_DB") = noma::kMaxAbsSnrDb;
  pybind11::register_exception<noma::lab::IllegalDecision>(module, "IllegalDecisionError",
                                                           PyExc_ValueError);
  pybind11::enum_<Grouping>(module, "Grouping")
      .value("ALONE", Grouping::kAlone)
      .value("OWN_POWERS", Grouping::kOwnPowers)
      .value("SET_POWERS", Grouping::kSetPowers);
  noma::lab::BindExperiment(module);
  noma::lab::BindEpisode(module);
}
