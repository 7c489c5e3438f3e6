import { Aggregator } from 'mingo';

/** Runs stages on one of the collections. */
export function aggregate(collections, name, stages) {
  const collectionResolver = (wanted) => copiesOf(collections[wanted] ?? []);
  return new Aggregator(stages, { collectionResolver }).run(collectionResolver(name));
}

/** The stages add fields to the documents, which must stay as they are for the next query. */
const copiesOf = (documents) => documents.map((one) => ({ ...one }));
