$schema: https://json-schema.org/draft/2020-12/schema
description: One file in resources/experiments. docs/extending.md says what each entry means.

$defs:
  text: &text {type: string}
  texts: &texts {type: array, items: *text}
  flag: &flag {type: boolean}
  name: &name {type: string, pattern: "^[a-z][a-z0-9_]*$"}
  names: &names {type: array, items: *name, minItems: 1}
  frames: &frames {enum: [all, speaking]}
  output: &output {enum: [prediction, unfiltered, reconstruction]}

type: object
required: [title]
properties:
  title: *text
  citation: *text
  optional: *flag
  error_share: {type: number, exclusiveMinimum: 0, maximum: 1}
  choices: *texts
  runs:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      required: [model, features, target]
      properties:
        label: *text
        model: *name
        features: *name
        target: *name
        settings: {type: object}
        encoder: *name
        start: {enum: [general]}
        frames: *frames
        withhold: {type: number, minimum: 0, maximum: 0.9}
        withhold_for_speech: *flag
        extra_speech: *flag
        role: {enum: [model, baseline, control, probe]}
        only: {enum: [quick, full, paper]}
  tables:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      required: [title]
      properties:
        title: *text
        note: *text
        kind: {enum: [scores, leaderboard, corpus]}
        target: *name
        stub: *texts
        across: *flag
        bars: *flag
        by_speaker: *flag
        columns:
          type: array
          items:
            type: object
            required: [label, metric]
            properties:
              label: *text
              metric: *name
              split: {enum: [train, validation, test]}
              frames: *frames
              replaces: *text
        rows:
          type: array
          items:
            type: object
            required: [labels]
            properties:
              labels: *texts
              run: *name
              output: *output
              published: {type: object, additionalProperties: {type: number}}
  figures:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      required: [title, kind, runs]
      properties:
        title: *text
        kind:
          enum:
            [losses, trajectories, filtering, reconstruction, utterances, video, photoreal, modes,
             mouth, face]
        target: *name
        runs: *names
        axes: {type: array, items: *text, minItems: 1}
  claims:
    type: array
    items:
      type: object
      required: [text, metric, better, worse]
      properties:
        text: *text
        metric: *name
        target: *name
        frames: *frames
        published_metric: *name
        published: {type: object, additionalProperties: {type: number}}
        better: *names
        worse: *names
