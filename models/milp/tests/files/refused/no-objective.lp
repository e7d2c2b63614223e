\ line 2: expected Minimize or Maximize, found `max:`
max: 3x;
