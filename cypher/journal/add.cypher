CREATE (:GraphsimBatch {
  graph: $graph, owner: $owner, position: $position, step: $step, data: $data, rows: $rows, done: 0
})
