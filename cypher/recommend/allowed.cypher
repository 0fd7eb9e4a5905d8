// Keeps the items b that may be recommended. A class such as Comedy|Drama stands for both.
WITH *, toStringOrNull(b.<<near_key>>) AS key
WHERE key IS NOT NULL AND NOT key IN $exclude AND ($only IS NULL OR key IN $only)
  AND ($only_class IS NULL
    OR any(class IN split(toStringOrNull(b.class), '|') + toStringOrNull(b.class)
           WHERE class IN $only_class))
