# A comment
words: [~, null, True, false, .5, +1, 1e3, 0x10, 9007199254740993, !!str 1, !!int "2"]
quoted: ["tab\t \u00e9 \U0001F600 \"", 'it''s', é]
? long key
: |+
  kept
   lines

folded: >-
  one
  line
empty:
