import { Aggregator } from 'mingo';

/**
 * Runs stages on one of the collections. Given both `localField` and `pipeline`, mingo joins every
 * document of the other collection, where MongoDB joins only those that match. A model's pipelines
 * treat each document alone, so it comes to the same to run them first and to join afterwards.
 */
export function aggregate(collections, name, stages) {
  const resolved = stages.map((stage) => {
    if (!stage.$lookup) return stage;
    const { from, pipeline = [], ...join } = stage.$lookup;
    return { $lookup: { ...join, from: aggregate(collections, from, pipeline) } };
  });
  return new Aggregator(resolved).run((collections[name] ?? []).map((one) => ({ ...one })));
}
