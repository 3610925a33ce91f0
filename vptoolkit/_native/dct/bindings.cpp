// core.dct.float32 and core.dct.float64: the plans' constructors and the kernels.
#include "common/bindings.hpp"

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "dct/kernels.hpp"

namespace {

using namespace vp::dct;

template <class T>
using Line = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T>
using Table = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
template <class T>
using Shared = std::shared_ptr<T>;

template <class T>
std::vector<T> copy(const Table<T>& table) {
    return {table.data(), table.data() + table.size()};
}

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

template <class T>
void bind_plans(nb::module_& m) {
    using Fft = Shared<RealFft<T>>;
    using Slots = Table<int>;
    nb::class_<RealFft<T>>(m, "RealFft")
        .def(nb::init<int, std::vector<Stage<T>>, int>())
        .def_ro("scratch", &RealFft<T>::scratch);
    nb::class_<Hankel<T>>(m, "Hankel")
        .def(
            "__init__",
            [](Hankel<T>* self, Fft fft, Table<T> table, Slots slot, int room) {
                new (self) Hankel<T>{fft, copy(table), copy(slot), room};
            },
            nb::arg().none(), nb::arg(), nb::arg(), nb::arg())
        .def_ro("room", &Hankel<T>::room);
    nb::class_<Prime<T>>(m, "Prime")
        .def("__init__", [](Prime<T>* self, Slots power, Hankel<T> cosine, Hankel<T> sine) {
            new (self) Prime<T>{copy(power), cosine, sine};
        });
    nb::class_<Stage<T>>(m, "Stage")
        .def(
            "__init__",
            [](Stage<T>* self, int radix, int span, Table<T> twiddles, Shared<Prime<T>> prime) {
                new (self) Stage<T>{radix, span, copy(twiddles), prime};
            },
            nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
    nb::class_<Cosine<T>>(m, "Cosine")
        .def("__init__", [](Cosine<T>* self, Fft fft, Table<T> turns, int start, bool transposed) {
            new (self) Cosine<T>{fft, copy(turns), start, transposed};
        });
    nb::class_<Mix<T>>(m, "Mix").def("__init__", [](Mix<T>* self, Slots pairs, Table<T> matrices) {
        new (self) Mix<T>{copy(pairs), copy(matrices)};
    });
    nb::class_<Program<T>>(m, "Program")
        .def("__init__", [](Program<T>* self, int slots, int scratch, Slots inputs, Slots outputs,
                            Slots blanks, std::vector<Operation<T>> operations) {
            new (self) Program<T>{slots,         scratch,      copy(inputs),
                                  copy(outputs), copy(blanks), std::move(operations)};
        });
    nb::class_<FourStep<T>>(m, "FourStep")
        .def("__init__", [](FourStep<T>* self, int rows, Shared<Program<T>> columns,
                            Shared<Program<T>> transposed, Fft row_fft, Slots row_slot,
                            Table<T> coarse, Table<T> fine, Table<T> turns) {
            new (self) FourStep<T>{rows,           columns,      transposed, row_fft,
                                   copy(row_slot), copy(coarse), copy(fine), copy(turns)};
        });
}

template <class T>
void lines(const Program<T>& program, nb::ndarray<const T, nb::device::cpu> source,
           nb::ndarray<T, nb::device::cpu> target, std::size_t axis, int workers) {
    require(source.ndim() == target.ndim() && axis < source.ndim() && workers > 0,
            "bad axis or workers");
    require(
        source.shape(axis) == program.inputs.size() && target.shape(axis) == program.outputs.size(),
        "the lines don't have the program's lengths");
    Lines<T> all{source.data(), target.data(), source.stride(axis), target.stride(axis), {}};
    for (std::size_t i = 0; i < source.ndim(); ++i) {
        if (i == axis) continue;
        require(source.shape(i) == target.shape(i), "source and target differ in their other axes");
        all.batch.push_back(
            {static_cast<Index>(source.shape(i)), source.stride(i), target.stride(i)});
    }
    if (source.size() == 0) return;
    nb::gil_scoped_release unlocked;
    vp::dispatch([&](auto isa) { run_lines<isa()>(program, std::move(all), workers); });
}

template <class T>
void four_step(const FourStep<T>& plan, Line<const T> source, Line<T> target, Line<T> work,
               bool transposed, int workers) {
    const std::size_t n = static_cast<std::size_t>(plan.rows) * plan.row_fft->length;
    require(source.size() == n && target.size() == n && work.size() >= n && workers > 0,
            "the line doesn't have the plan's length");
    nb::gil_scoped_release unlocked;
    vp::dispatch([&](auto isa) {
        run_four_step<isa()>(plan, source.data(), target.data(), work.data(), transposed, workers);
    });
}

template <class T>
void fold(Line<T> line, Index centre, int radius, double power, bool transposed, bool smooth) {
    require(
        0 < radius && radius <= centre + 1 && centre + radius <= static_cast<Index>(line.size()),
        "the fold leaves the line");
    nb::gil_scoped_release unlocked;
    vp::dispatch([&](auto isa) {
        run_fold<isa()>(line.data() + centre, radius, power, transposed, smooth);
    });
}

template <class T>
void bind(nb::module_ m) {
    bind_plans<T>(m);
    // A converted array would be a copy, and what is written to it would be lost.
    const auto exact = nb::arg().noconvert();
    m.def("lines", lines<T>, nb::arg(), exact, exact, nb::arg(), nb::arg());
    m.def("four_step", four_step<T>, nb::arg(), exact, exact, exact, nb::arg(), nb::arg());
    m.def("fold", fold<T>, exact, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg());
}

}  // namespace

VP_BINDINGS(dct, m) {
    nb::class_<Move>(m, "Move").def("__init__", [](Move* self, Table<int> to, Table<int> from) {
        new (self) Move{copy(to), copy(from)};
    });
    bind<float>(m.def_submodule("float32"));
    bind<double>(m.def_submodule("float64"));
}
