UNWIND $ids AS given
CREATE (:ReldcChange {
  version: $version, run: $run, at: datetime(), change: given[0], entity: given[1], successor: given[2]
})
