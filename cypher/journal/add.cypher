CREATE (:GraphsimBatch $batch)
