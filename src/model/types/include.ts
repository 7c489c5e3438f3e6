// What `model.include` gives. It follows `../include.ts`. ORMs infer a row's type from these literals.
import type { IsNever } from './basics.js';
import type { IsUntyped, Link, LinksOf, ListsOf, ResourceOf } from './resources.js';

export type IncludeStyle = 'prisma' | 'drizzle' | 'typeorm' | 'mongoose' | 'mongodb';

type Wrapped<Inner, Style> =
  IsNever<keyof Inner> extends true
    ? true
    : Style extends 'prisma'
      ? { include: Inner }
      : Style extends 'drizzle'
        ? { with: Inner }
        : Inner;

/** Only the record and its parents have their to-one relations loaded. */
type Tree<D, Resource, Style, IsOwner> = [
  IsOwner extends true ? LinksOf<Resource> : never,
] extends [infer Links extends Link]
  ? {
      [Name in keyof ListsOf<Resource> | Links['name']]: Name extends Links['name']
        ? Branch<D, Extract<Links, { name: Name }>, Style>
        : true;
    }
  : never;

type Branch<D, One extends Link, Style> = Wrapped<
  Tree<D, ResourceOf<D, One['target']>, Style, One['isParent']>,
  Style
>;

/** Mongoose and MongoDB's driver infer nothing from these, so they say only as much as those ask for. */
export type Include<D, Name, Style> = Style extends 'mongoose'
  ? { path: string; populate?: { path: string }[] }[]
  : Style extends 'mongodb'
    ? (
        | { $lookup: { from: string; localField: string; foreignField: string; as: string } }
        | {
            $lookup: {
              from: string;
              let: Record<string, string>;
              pipeline: { $match: Record<string, unknown> }[];
              as: string;
            };
          }
        | { $set: Record<string, unknown> }
        | { $unset: string }
      )[]
    : IsUntyped<D> extends true
      ? object
      : Name extends unknown
        ? Tree<D, ResourceOf<D, Name>, Style, true>
        : never;
