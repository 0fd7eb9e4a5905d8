from scripts.generate import contents

for path, text in contents().items():
    path.write_text(text, encoding="utf-8")
