document.querySelectorAll(".schedule").forEach(activateSchedule);
activateMaps(document);
