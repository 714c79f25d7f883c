#include "ui/plots/course_chart.h"

#include "ui/plots/trace_charts.h"

#include <QObject>

namespace lacuna::ui {

Chart courseChart(const RunRecord* run, Voxel at) {
    Chart chart{.title = QObject::tr("Time course at (%1, %2, %3)").arg(at.x).arg(at.y).arg(at.z),
                .x = {.label = QObject::tr("Frame"), .whole = true},
                .y = {QObject::tr("Value")},
                .whyEmpty =
                    QObject::tr("Restore All Frames to see the voxel under the crosshair through time.")};
    if (run == nullptr || !run->series)
        return chart;
    Series before{QObject::tr("Before"), pinnedStroke(0)};
    Series after{QObject::tr("After")};
    before.stroke.marked = true;
    for (int frame = 0; frame < std::ssize(run->series->images); ++frame) {
        if (const Scene& scene = run->series->scenes[frame]; (*scene.missing)(at) == 0)
            before.points.emplaceBack(frame, scene.damaged->at(at.x, at.y, at.z));
        after.points.emplaceBack(frame, run->series->images[frame]->at(at.x, at.y, at.z));
    }
    chart.key = {{before.name, before.stroke}, {after.name, after.stroke}};
    chart.series = {before, after};
    chart.cursor = run->inputs.frame;
    return chart;
}

} // namespace lacuna::ui
